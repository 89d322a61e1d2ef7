"""Signing in to the console: passwords, second factors, single sign-on and sessions."""
