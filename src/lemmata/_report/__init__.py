"""Documents, fragments and figures. Everything here prints results and computes none."""
