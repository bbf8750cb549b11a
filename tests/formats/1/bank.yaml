title: Format 1
problems:
  - {family: gain-range, level: easy, numbers: {a: 7, b: 11, gain: 1}}
  - {family: routh-zero-row, level: easy}
  - {family: pole-specs, level: medium, form: choice}
