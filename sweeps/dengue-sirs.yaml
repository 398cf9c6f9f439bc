name: Dengue host-vector SIRS
source: S. Side, A. Zaki and N. Sari, dengue spread analysed with Lyapunov functions, Universitas Negeri Makassar, tables 1 and 2
parameters:
  Nh: 1 # people; 1 makes the states proportions
  Nv: 1 # mosquitoes
  mu_h: 0.000046 # human birth and death rate
  mu_v: 0.0323 # mosquito birth and death rate
  beta_h: 0.75 # bites times transmission, mosquito to human
  beta_v: 0.375 # bites times transmission, human to mosquito
  gamma_h: 0.328833
  theta_h: 1/730 # loss of immunity
states:
  Sh: Nh*7675406/7675893
  Ih: Nh*487/7675893
  Rh: Nh*450/7675893
  Sv: Nv*0.9564
  Iv: Nv*0.056
equations:
  Sh: mu_h*Nh - beta_h*Iv*Sh/Nh - mu_h*Sh + theta_h*Rh
  Ih: beta_h*Iv*Sh/Nh - (mu_h + gamma_h)*Ih
  Rh: gamma_h*Ih - (mu_h + theta_h)*Rh
  Sv: mu_v*Nv - beta_v*Ih*Sv/Nh - mu_v*Sv
  Iv: beta_v*Ih*Sv/Nh - mu_v*Iv
infected: [Ih, Iv]
new_infections: # human cases only, so R0 counts human to human, as the paper does
  Ih: beta_h*Iv*Sh/Nh
time: { end: 365, step: 0.1 }
