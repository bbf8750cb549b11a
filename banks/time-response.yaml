title: Time response
course: Feedback Control Systems
instructions: Write each final answer in its box, and show your working below it.
level: medium

problems:
  - family: poles-zeros
  - family: step-response
  - family: first-order-specs
  - family: first-order-identify
  - family: damping-class
  - family: second-order-specs
  - family: pole-specs
  - family: specs-to-poles
  - family: compare-poles
  - family: dominant-poles
  - family: pole-zero-cancellation
