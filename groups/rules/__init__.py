"""What a guild's rules allow. Nothing here writes; the services ask under the group's lock."""
