"""The search for the network of least total annual cost."""
