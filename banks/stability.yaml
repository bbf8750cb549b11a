title: Stability
course: Feedback Control Systems
instructions: Write each final answer in its box, and show your working below it.
level: medium

problems:
  - family: stability-from-poles
  - family: rule-of-signs
  - family: routh-table
  - family: routh-epsilon
  - family: routh-zero-row
  - family: routh-factor
  - family: gain-range
  - family: gain-region
  - family: relative-stability
  - family: state-space-tf
  - family: state-space-stability
