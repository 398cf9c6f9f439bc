parameters: {r: 6, k: 10, a: 3, p: 1, c: 4, eps: 0.5, q: 1, b: 1}
states: {y: 0.1, z: 0.1}
equations: {y: r*y*(1 - y/k) - a*y - p*y*z, z: c*z*y/(1 + eps*y) - q*y*z - b*z}
infected: [y]
