package ode

// Vectorised lets a test turn the vector instructions off.
var Vectorised = &vectorised
