"""The game API, a topic to a module. Each method describes its call once, for both clients."""
