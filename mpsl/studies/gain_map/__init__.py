"""Where the correction gains digits and where it does harm, over one family of potentials."""
