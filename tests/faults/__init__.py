"""Faults and overload, aimed at throwaway servers on loopback. Run scripts/faults."""
