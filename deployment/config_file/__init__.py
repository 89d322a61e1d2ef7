"""A game's setup as one YAML file, which carries it from one game or deployment to another."""

from deployment.config_file.applying import Applied, apply_config, export_config
from deployment.config_file.reading import ConfigFileError

__all__ = ["Applied", "ConfigFileError", "apply_config", "export_config"]
