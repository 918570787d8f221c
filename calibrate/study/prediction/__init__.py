"""Stage 2: r_t, its scatter and its nominal value, for each rule."""
