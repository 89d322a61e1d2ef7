"""One module for each topic: its pages, its forms and its actions."""
