"""The compiled path. No lesson needs it; docs/methods.md explains what it computes.

Every system is compiled to one function, ``step(x, w, N, h, c)``. It moves the state x and eight
deviation vectors w forward by h, in place, given the system's constants c, and returns the energy.
"""
