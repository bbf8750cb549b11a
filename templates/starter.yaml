# A bank says what an exam holds. Test it with `problemgen check`, then run `problemgen generate`.
title: Homework 1
course: Feedback Control Systems
instructions: |
  Write each final answer in its box. This text is Markdown, with $\mathrm{LaTeX}$ between dollar signs.
convention: nise     # or ogata, ogata-5, dorf, franklin
paper: a4            # or letter

# These hold for every problem, unless a section, a pool or the problem sets them again.
level: medium        # or easy, hard
points: 10
tolerance: 1%        # or 0.05, 3sf, 2dp
workspace: 5cm
follow_through: 100%

problems:
  # A ready-made family. `problemgen families` lists them all.
  - family: second-order-specs

  # The same as multiple choice.
  - family: first-order-specs
    form: choice
    workspace: none

  # A family with some numbers fixed. `problemgen families gain-range` names its numbers.
  - family: gain-range
    level: easy
    numbers: {gain: [1, 2]}

  - section: Steady-state error
    shuffle: true
    problems:
      # Each student gets one of these.
      - pick: 1
        from: [error-constants, disturbance-error]

      # Your own problem.
      - title: Cruise control
        parameters:
          m: {from: 800, to: 1600, step: 100}    # a range
          b: [40, 50, 60, 80]                    # a list
          k: {from: 200, to: 900, step: 50}
          v: [20, 25, 30]
          plant: 1/(m*s + b)                     # a formula
        constraints:
          - k >= 5*b
        statement: |
          A car of mass {{ m }} kg has a drag of {{ b }} N·s/m. From force to speed,
          $$P(s) = {{ plant }}$$
          A proportional controller of gain {{ k }} is asked for a speed of {{ v }} m/s.
        figure: {loop: [k, plant]}
        solver: steady-state                     # `problemgen solve` lists the solvers
        given: {G: k*plant}
        # Draws with an unstable loop or an undefined result are skipped, and an estimate (the
        # overshoot of a system with a zero) is refused, unless `accept: [undefined, approximate]`.
        parts:
          - name: Kp                             # no answer: the solver's result of this name
            prompt: Find the position constant.
            label: K_p
          - name: shortfall                      # a formula; it follows through from Kp
            prompt: By how much does the final speed fall short?
            answer: v/(1 + Kp)
            unit: m/s
            weight: 2
            mistakes:
              - {answer: v/Kp, message: "That is v/Kp; a step gives v/(1 + Kp)."}
        hint: The loop is of type 0.
        solution: |
          {{ steps }}
          For a step of size {{ v }}, the speed falls short by
          $$\frac{{{ v }}}{1 + K_p} {{ shortfall|about }}\ \text{m/s}$$
