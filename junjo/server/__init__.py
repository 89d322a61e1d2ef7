"""The running server. With the URLs, this is the only part of `junjo` that knows the apps."""
