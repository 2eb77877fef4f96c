"""From a `Score` to shapes that can be painted."""
