"""The public routes, a module for each kind of resource."""
