title: Steady-state error
course: Feedback Control Systems
instructions: Write each final answer in its box, and show your working below it.
level: medium

problems:
  - family: error-from-closed-loop
  - family: error-constants
  - family: kv-target
  - family: disturbance-error
  - family: nonunity-error
  - family: controller-type
  - family: design-to-spec
