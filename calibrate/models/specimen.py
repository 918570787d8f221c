"""The quantities that describe a specimen.

A table of tests may well state these. A model derives them only for want of that, and all else as part of its rule.
"""

from calibrate.models.section_quantities import SECTION_QUANTITIES

SPECIMEN_DATA = frozenset(
    {
        *(quantity.name for quantity in SECTION_QUANTITIES),
        *("profile", "fabrication", "h_nom", "b_nom", "t_w_nom", "t_f_nom", "r_nom"),
        *("b_w", "I_axis", "W_axis", "alpha_s", "D_z", "JG", "I_ww"),
        *("grade", "f_y", "f_y_nom", "sigma_loc", "E", "E_nom", "E_T", "G", "nu_LT", "E_web", "E_T_web", "G_web"),
        *("L_b", "L_cr", "L_cr_y", "L_cr_z", "loading", "e", "x_P", "x_T"),
    }
)
