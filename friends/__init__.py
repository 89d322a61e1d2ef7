"""Friend requests, friendships, blocks and tags, and the config of a game that governs them."""
