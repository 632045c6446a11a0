"""Studies of refrigerating machines: compressor maps, ratings and fits, oil solubility and the energy test.

No general study imports these.
"""
