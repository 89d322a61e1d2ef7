"""What runs it all: the server, the background work, and the commands that move whole databases."""
