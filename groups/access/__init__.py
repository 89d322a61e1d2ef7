"""What a viewer may find and see of groups. `groups.rules` is the same for writes."""
