"""The physics, as numba functions on plain numbers: one module or package a system.

Every kernel can be called from Python and from other numba code. It compiles on its first call.
"""
