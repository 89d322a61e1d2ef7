"""How names are checked, compared and searched, in any script."""
