name: "50% of R&D_costs #1: $5 {a} ~b^c \\input{x} <i>|</i> [link](x) *a* `b` -- ^^M Đồng Nai, Hải Dương, Śląsk, São Tomé, Україна, Ελλάδα, 感染 🦠"
description: "- [x] \\end{document} \"quoted\" it's !` ?` ± 5 °C m² ½ ﬁ &amp; a\u202eb\0c"
source: https://example.org/a_very/long/address/that/has/no/place/to/break/and/goes/on/and/on/for/longer/than/any/line/of/a/page?x=1&y=%20#z
dimensions:
  age_group: ["<5", "5-64 $ & % {x} \\ ^ ~ _ | ` # *", "65+ años"]
parameters:
  β_é[age_group]: [0.5, 0.4, 0.3]
  _x__y_: 0.1
  R0: 2
  R₀: 3
  lambda: 0.01
  a1: 0.02
  S1: 1
  S_1: 1
  回復: 0.2
  смертность: 0.001
  the_rate_at_which_people_who_were_vaccinated_long_ago_lose_the_protection_that_the_vaccine_once_gave_them_in_full: 0.01
states:
  V[age_group]: 0.3
  F[i]: 0.01
define:
  __proto__: sum(j, F[j])*R0/R₀*S1/S_1
equations:
  V[i]: lambda - β_é[i]*V[i]*__proto__ - (a1 + смертность)*V[i] + the_rate_at_which_people_who_were_vaccinated_long_ago_lose_the_protection_that_the_vaccine_once_gave_them_in_full*F[i]
  F[i]: β_é[i]*V[i]*__proto__ - (回復 + _x__y_^2)*F[i]
infected: [F]
events:
  cut_in_half: { at: [10, 20], set: { lambda: lambda/2 } }
about:
  β_é: { label: "[b] rate | of $x$ & \\\\ more\n# lines", unit: "1/day^2 %" }
  _x__y_: { label: "*star*", symbol: "\\bar{\\gamma}_{h}^{*}", unit: µg·m⁻³ }
  R0: { symbol: "\\input{secret}" }
  回復: { label: Скорость выздоровления (Ёж їсть), unit: 1/日 }
  lambda: { label: "A label that is a whole sentence, and so long that it has to take several lines of its own column in the table of the parameters" }
  __proto__: { label: <script>alert(1)</script> }
