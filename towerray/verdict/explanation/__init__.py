"""The hand calculation behind each check of a member, from the steps that were recorded."""
