"""The blocked Gibbs sampler (Ishwaran and James 2001) for the working model."""
