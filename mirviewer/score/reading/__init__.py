"""From a file or typed text to a `Score`."""
