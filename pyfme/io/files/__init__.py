"""Files, read in three steps: `formats` decodes, `tables` finds the table, `layouts` the curves.

`reader` joins the steps. It takes `Options` and returns `Contents`.
"""
