"""Which recordings sound alike, and the labels that are learnt from that."""
