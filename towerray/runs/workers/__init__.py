"""The pool of workers that takes the scheduler's tasks, and everything that touches Ray."""
