"""Every return of a motif in the notation."""
