"""A beam by beam elements and design rules: elastic, ultimate, its limit states, and sweeps."""
