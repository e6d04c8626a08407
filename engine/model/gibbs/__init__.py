"""What the working models' blocked Gibbs samplers (Ishwaran and James 2001) share."""
