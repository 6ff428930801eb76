"""The checks of members and their bolts. A *bar* is a real member, or an auxiliary check of one."""
