# The 220 kV tower as it could be built: en1993, bolts, three bends, 12 profiles, body wind
# The line and the loads are those of tower220, mirrored. Its modules are braced to stand.
format: 1
name: tower220-practical
units: {length: m, force: tf, mass: kg}
material: {grade: S275}
self_weight: true
rules:
  code: en1993
  slenderness: {leg: 150, bracing: 200, redundant: 250}  # of ITC-LAT 07, as in tower220
fabrication: {max_profiles: 12, min_thickness: 0.004, min_width: 0.04}

tower:
  base: {width: 10.8}
  plan: square
  bends: [4, 10, 19]  # the legs are straight between these levels, and on to the peak
  never_widen: true
  width_bounds: {min_factor: 0.3, max_factor: 2}
  height_bounds: {min_factor: 0.7, max_factor: 1.3}
  clearance: {distance: 1.7, drop: 2.2, swing: 20}  # of the jumpers
  groups:  # sections to start from; a later pattern overrides an earlier one
    "*": {section: L90x7}
    "m[1-4].*": {section: L130x10}
    "m[1-4].plan*": {section: L200x16}
    "m4.horizontal": {added: true}  # designs that lack it still open
    "*.chord": {section: L130x10}
    "*.leg": {section: L200x20}
    "m1[1-9].leg": {section: L160x15}
    "m2?.leg": {section: L90x7}
  modules:  # from the ground up
    - {type: k, height: 7}
    - {type: braced-x, height: 7}
    - {type: braced-x, height: 10}
    - {type: braced-x, height: 7, width: 4.4, horizontal: true}  # without it the waist buckles
    - {type: x, height: 2}
    - {type: x, height: 2}
    - {type: x, height: 2}
    - {type: x, height: 2}
    - {type: x, height: 2}
    - {type: super-x, height: 2, width: 2.3, min_width: 0.6}
    - {type: short-arm, height: 1.625, arm: 5.2}
    - {type: x, height: 1.625}
    - {type: x, height: 1.625}
    - {type: super-x, height: 1.625}
    - {type: long-arm, height: 1.625, arm: 6.45}
    - {type: x, height: 1.625}
    - {type: x, height: 1.625}
    - {type: super-x, height: 1.625}
    - {type: short-arm, height: 1.625, arm: 5.2, width: 2.2, min_width: 0.54}
    - {type: super-x, height: 1.842}
    - {type: super-x, height: 1.842}
    - {type: super-x, height: 1.842}
    - {type: peak, height: 1.842}

mirror: xy  # the line may turn either way, and any cable may break on either side
body_wind:
  speed: 26  # a 10-minute mean; its gusts at 10 m are about 140 km/h
  terrain: B
  hypotheses: {wind: {direction: 0}, oblique: {direction: 45}, ice: {direction: 0, speed: 11.1}}

hypotheses:  # node: [across the line, along the line, up]
  wind: {peak: [1.231, 0, -0.546],
    m19.left: [3.636, 0, -1.748], m19.right: [3.636, 0, -1.748],
    m15.left: [3.636, 0, -1.748], m15.right: [3.636, 0, -1.748],
    m11.left: [3.636, 0, -1.748], m11.right: [3.636, 0, -1.748]}
  ice: {peak: [1.353, 0, -1.462],
    m19.left: [3.411, 0, -4.023], m19.right: [3.411, 0, -4.023],
    m15.left: [3.411, 0, -4.023], m15.right: [3.411, 0, -4.023],
    m11.left: [3.411, 0, -4.023], m11.right: [3.411, 0, -4.023]}
  unbalance: {peak: [0.947, 1.037, -1.462],
    m19.left: [2.432, 2.662, -4.023], m19.right: [2.432, 2.662, -4.023],
    m15.left: [2.432, 2.662, -4.023], m15.right: [2.432, 2.662, -4.023],
    m11.left: [2.432, 2.662, -4.023], m11.right: [2.432, 2.662, -4.023]}
  broken-earth: {peak: [1.083, 4.148, -1.462],
    m19.left: [2.779, 0, -4.023], m19.right: [2.779, 0, -4.023],
    m15.left: [2.779, 0, -4.023], m15.right: [2.779, 0, -4.023],
    m11.left: [2.779, 0, -4.023], m11.right: [2.779, 0, -4.023]}
  broken-top: {peak: [1.083, 0, -1.462],
    m19.left: [2.779, 0, -4.023], m19.right: [2.779, 5.323, -4.023],
    m15.left: [2.779, 0, -4.023], m15.right: [2.779, 0, -4.023],
    m11.left: [2.779, 0, -4.023], m11.right: [2.779, 0, -4.023]}
  broken-middle: {peak: [1.083, 0, -1.462],
    m19.left: [2.779, 0, -4.023], m19.right: [2.779, 0, -4.023],
    m15.left: [2.779, 0, -4.023], m15.right: [2.779, 5.323, -4.023],
    m11.left: [2.779, 0, -4.023], m11.right: [2.779, 0, -4.023]}
  broken-bottom: {peak: [1.083, 0, -1.462],
    m19.left: [2.779, 0, -4.023], m19.right: [2.779, 0, -4.023],
    m15.left: [2.779, 0, -4.023], m15.right: [2.779, 0, -4.023],
    m11.left: [2.779, 0, -4.023], m11.right: [2.779, 5.323, -4.023]}
  oblique: {peak: [1.231, 0, -0.546],  # the cables keep their full wind, which is safe
    m19.left: [3.636, 0, -1.748], m19.right: [3.636, 0, -1.748],
    m15.left: [3.636, 0, -1.748], m15.right: [3.636, 0, -1.748],
    m11.left: [3.636, 0, -1.748], m11.right: [3.636, 0, -1.748]}
safety_factors: {wind: 1.5, oblique: 1.5, ice: 1.5, unbalance: 1.2, broken-earth: 1.2,
  broken-top: 1.2, broken-middle: 1.2, broken-bottom: 1.2}

catalog:
  file: angles-european
  only: [L40x4, L45x4, L50x4, L50x5, L55x4, L60x4, L60x5, L65x5, L70x5, L70x6, L75x5, L80x6, L90x6,
    L90x7, L100x7, L100x8, L110x8, L120x8, L120x10, L130x10, L130x12, L140x12, L150x12, L150x14,
    L160x15, L180x14, L180x16, L200x16, L200x18, L200x20, L200x22, L200x24, L250x20, L250x22,
    L250x25]
