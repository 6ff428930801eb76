"""One rule set to a file. Each `RuleSet` that is defined here is offered under its `code`."""
