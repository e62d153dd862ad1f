"""The work in the chuck: one model, for the verdict, the plot and the page's picture.

It is a half-section, in millimetres along the bed and of radius, with its threads kept as helices.
`out` is the way that leads a tool away from its surface: +1 on the outside, and -1 in a bore.
"""
