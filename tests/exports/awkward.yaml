# Text that means something to Moodle, Canvas, XML, HTML, MathJax or LaTeX.
title: '50% & more_ \end{document} a/b <i> Économie Ελληνικά Теория 控制'
course: 'R&D #1 ~ ^ $5 {x} -- ]]>'
instructions: 'Mind [name] & {1:NUMERICAL:=7} <b>here</b>.'
problems:
  - section: 'Часть 1 & 100%'
    instructions: Take g as 9.81 throughout.
    problems:
      - title: 'Odd {1:SA:=x} <b> ]]> [p1] ~ #/'
        points: 2.5
        parameters: {m: {from: 2, to: 9}}
        statement: |
          Set {1:NUMERICAL:=7} and { #1} or {:MC:=a~b}, [name] and [p1], a ~ b # c <b>d</b> & e ]]> f,
          `\(x\)` naïve Ωμέγα ζ ≥ 0 Привет Nguyễn 控制, with $x_{1:2} = \sqrt[3]{ {{ m }} } < [p1] + 5° + \text{é да}$.

          | *Key* | [v] |
          | --- | --- |
          | \*a | 100% |
        figure: {image: rig.png, alt: 'A "rig" <b> & {1:SA:=x} [p1]'}
        parts:
          - name: share
            prompt: 'Find m/7000 {2:MC:=a~b} [p2] <b>.'
            answer: m/7000
            unit: '%'
            mistakes:
              - {answer: m/70, message: 'Not } ~ # <b>this</b> & {1:SA:=x} ]]> &lt; é \', credit: 0.5}
          - name: pick
            prompt: Pick one.
            kind: choice
            choices: ['a}b', 'x~y #1', '<b>bold</b> R&', '=50% [p1] é\']
            answer: '<b>bold</b> R&'
            mistakes:
              - {answer: 'a}b', message: 'No #1 &'}
        solution: 'Divide {1:SA:=x} [p1] <b>it</b> ]]> by 7000. $\bm{x} \lt \tg \cancel{y}$'
  - title: Kinds that the families do not ask
    parameters: {a: {from: 2, to: 9}}
    statement: Let $a = {{ a }}$.
    workspace: page
    parts:
      - {name: table, prompt: Tabulate., kind: routh-table, answer: 1 a; 3 K; (3*a - K)/3; K}
      - {name: lead, prompt: Expand., kind: polynomial, answer: K*s^2 + a*s + 1}
      - {name: gains, prompt: Which gains?, kind: range, answer: '(-inf, -1] U (a, inf)'}
      - {name: limit, prompt: The limit?, answer: -inf}
      - {name: third, prompt: A third of it?, answer: a/3, tolerance: 0}
      - {name: grows, prompt: The response?, kind: time-function, answer: exp(a*t) - 1}
      - name: design
        prompt: Choose a gain.
        kind: design
        variables: [K]
        answer: a < K and K < 2*a
        example: K = 1.5*a
