"""What drf-spectacular must know of Junjo's conventions to describe the APIs."""
