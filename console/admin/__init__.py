"""The change lists. They only read: each write is one of the action screens, which call the services."""

from console.admin import games, groups, moderation, operators, players, policies, webhooks

__all__ = ["games", "groups", "moderation", "operators", "players", "policies", "webhooks"]
