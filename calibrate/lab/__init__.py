"""Laboratory readings reduced to test results: Southwell plots, coupons and full-section bending."""
