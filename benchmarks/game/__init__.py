"""A whole game, played through players' tokens. docs/performance.md states the mix."""
