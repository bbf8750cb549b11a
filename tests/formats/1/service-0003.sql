BEGIN TRANSACTION;
CREATE TABLE access (
	instructor_id TEXT NOT NULL, 
	exam_id TEXT NOT NULL, 
	CONSTRAINT pk_access PRIMARY KEY (instructor_id, exam_id), 
	CONSTRAINT fk_access_exam_id FOREIGN KEY(exam_id) REFERENCES exams (id) ON DELETE CASCADE, 
	CONSTRAINT fk_access_instructor_id FOREIGN KEY(instructor_id) REFERENCES instructors (id) ON DELETE CASCADE
);
INSERT INTO "access" VALUES('865e8e97c9beff9526002e99','3c687f42da263175f994f167');
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0003');
CREATE TABLE attempts (
	paper_id TEXT NOT NULL, 
	request_key TEXT NOT NULL, 
	answers TEXT NOT NULL, 
	receipt TEXT NOT NULL, 
	at DOUBLE NOT NULL, 
	CONSTRAINT pk_attempts PRIMARY KEY (paper_id, request_key), 
	CONSTRAINT fk_attempts_paper_id FOREIGN KEY(paper_id) REFERENCES papers (id) ON DELETE CASCADE
);
INSERT INTO "attempts" VALUES('b4ac023fcb255ba7d63efccb','first','{"1b": "0<K<1386", "1c": "1000"}','{"outcomes":[{"part":"1b","taken":"marked","attempts_left":2},{"part":"1c","taken":"marked","attempts_left":2}],"score":4.0,"max_score":30.0,"marks":[{"id":"1b","item":"1b","answer":"0<K<1386","read_as":"(0, 1386)","status":"correct","points":4.0,"max_points":4.0,"message":"Correct."},{"id":"1c","item":"1c","answer":"1000","read_as":"1000","status":"incorrect","points":0.0,"max_points":2.0,"message":"Not correct."}]}',1.79757125795423340795e+09);
CREATE TABLE contents (
	paper_id TEXT NOT NULL, 
	variant TEXT NOT NULL, sizes TEXT DEFAULT '' NOT NULL, 
	CONSTRAINT pk_contents PRIMARY KEY (paper_id), 
	CONSTRAINT fk_contents_paper_id FOREIGN KEY(paper_id) REFERENCES papers (id) ON DELETE CASCADE
);
INSERT INTO "contents" VALUES('b4ac023fcb255ba7d63efccb','{"id":"CK5QD","student":{"id":"007","name":"Student 7","aliases":{"id":"007"}},"problems":[{"family":"gain-range","solver":"gain-range","given":{"G":"K/(s*(s + 7)*(s + 11))","within":"(0, inf)"},"parts":[{"id":"1a","name":"poly","kind":"polynomial","correct":"s^3 + 18*s^2 + 77*s + K","options":{"tolerance":"1%"},"points":2.0,"mistakes":[{"value":"s^3 + 18*s^2 + 77*s","message":"That is the open-loop denominator. Add the numerator of the loop gain."},{"value":"s^3 + 18*s^2 + 77*s - K","message":"Negative feedback gives 1 + GH, not 1 - GH."}],"prompt":"Find the closed-loop characteristic polynomial."},{"id":"1b","name":"range","kind":"range","correct":"(0, 1386)","options":{"within":"(0, inf)","tolerance":"1%"},"points":4.0,"mistakes":[{"value":"(0, 1386]","message":"At an end of the range a pole is on the boundary, so the ends are left out.","credit":0.75}],"follow":[{"formula":"positive({poly.s2}, {poly.s0}, {poly.s2}*{poly.s1} - {poly.s0})","when":"{poly.degree} = 3"}],"prompt":"Find all $K > 0$ for which the closed loop is stable."},{"id":"1c","name":"marginal_gain","kind":"number","correct":"1386","options":{"tolerance":"1%"},"points":2.0,"follow":[{"formula":"{range.high}"}],"prompt":"Find the gain at which the loop oscillates with constant amplitude.","label":"K"},{"id":"1d","name":"frequency","kind":"number","correct":"sqrt(77)","options":{"unit":"rad/s","tolerance":"1%"},"points":2.0,"mistakes":[{"value":"77","message":"That is the square of the frequency."},{"value":"(sqrt(77))/(2*pi)","message":"That is in hertz; the question asks for rad/s."}],"follow":[{"formula":"sqrt({poly.s1})","when":"{poly.degree} = 3","let":{"K":"{marginal_gain}"}},{"formula":"sqrt({poly.s0}/{poly.s2})","when":"{poly.degree} = 3","let":{"K":"{marginal_gain}"}}],"prompt":"Find the frequency of that oscillation.","label":"\\omega"}],"entry":"1","level":"easy","case":{"setting":"plain"},"title":"Range of gain","statement":[{"type":"paragraph","text":"In the feedback system below, the gain $K$ is adjustable and $K > 0$."},{"type":"diagram","nodes":[{"id":"R","kind":"signal","column":0,"label":"$R(s)$"},{"id":"s1","kind":"sum","column":1},{"id":"G1","kind":"block","column":2,"label":"$\\frac{K}{s (s + 7) (s + 11)}$"},{"id":"t1","kind":"tap","column":3},{"id":"C","kind":"signal","column":4,"label":"$C(s)$"},{"id":"t2","kind":"tap","column":2,"row":1}],"wires":[{"start":"R","end":"s1","sign":"+"},{"start":"s1","end":"G1","label":"$E(s)$"},{"start":"G1","end":"t1"},{"start":"t1","end":"C"},{"start":"t1","end":"t2"},{"start":"t2","end":"s1","sign":"-"}],"alt":"A negative feedback loop from $R(s)$ to $C(s)$. The forward path is $\\frac{K}{s (s + 7) (s + 11)}$. The feedback is unity."}],"precision":"Give numbers exactly, or within 1%.","hint":[{"type":"paragraph","text":"Add the numerator of the loop gain to its denominator. Every entry in the first column of the Routh table must be positive, and the gain that empties the $s^1$ row puts a pair of poles on the imaginary axis."}],"solution":[{"type":"paragraph","text":"**(a)** The forward path is $G(s)$:"},{"type":"formula","tex":"G(s) = \\frac{K}{s (s + 7) (s + 11)}"},{"type":"paragraph","text":"The closed-loop poles satisfy $1 + G(s) = 0$. Clear the denominators, which adds the numerator of the loop gain to its denominator, and collect powers of $s$:"},{"type":"formula","tex":"s^{3} + 18 s^{2} + 77 s + K = 0"},{"type":"paragraph","text":"**(b)** Its Routh table is"},{"type":"routh","rows":[{"power":3,"entries":["1","77"]},{"power":2,"entries":["18","K"]},{"power":1,"entries":["\\frac{1386 - K}{18}"]},{"power":0,"entries":["K"]}]},{"type":"paragraph","text":"The first column must be positive throughout."},{"type":"items","items":["The $s^{ 1 }$ entry is positive for $K < 1386$.","The $s^{ 0 }$ entry is positive for $K > 0$."]},{"type":"paragraph","text":"Together:"},{"type":"formula","tex":"\\boxed{ 0 < K < 1386 }"},{"type":"paragraph","text":"**(c), (d)** At $K = 1386$ the $s^1$ row is zero, and the $s^2$ row gives the auxiliary equation"},{"type":"formula","tex":"18 s^{2} + 1386 = 0 \\quad\\Rightarrow\\quad s = \\pm j\\omega, \\quad \\omega = \\sqrt{77} \\approx 8.775\\ \\text{rad/s}"}],"workspace":6.0},{"family":"routh-zero-row","solver":"routh","given":{"poly":"s^4 + 2*s^3 + 15*s^2 + 6*s + 36"},"parts":[{"id":"2a","name":"table","kind":"routh-table","correct":"1, 15, 36; 2, 6; 12, 36; 24; 36","options":{"rows":5,"scaling":true,"tolerance":"1%","row_credit":1.0},"points":3.0,"prompt":"Complete the Routh table. A row may be scaled by a positive number."},{"id":"2b","name":"auxiliary","kind":"polynomial","correct":"12*s^2 + 36","options":{"tolerance":"1%"},"points":1.5,"mistakes":[{"value":"s + 3","message":"The entries of a row belong to every second power of s."},{"value":"2*s","message":"That is the derivative, which replaces the zeros."}],"follow":[{"formula":"{table.r3c1}*s^2 + {table.r3c2}*s^0","when":"{table.score} > 0 and {table.r3c1}*{table.r3c2} != 0"}],"prompt":"Give the first auxiliary polynomial that the table needs.","label":"P(s)"},{"id":"2c","name":"auxiliary_roots","kind":"roots","correct":"sqrt(3)*j, -sqrt(3)*j","options":{"tolerance":"1%"},"points":1.5,"mistakes":[{"value":"-sqrt(3), sqrt(3)","message":"Check the sign of s^2: a negative value gives imaginary roots."}],"follow":[{"formula":"±sqrt(-{auxiliary.s0})","when":"{auxiliary.degree} = 2 and {auxiliary.s1} = 0 and {auxiliary.s3} = 0"}],"prompt":"Find all the roots of that polynomial.","label":"s"},{"id":"2d","name":"rhp","kind":"integer","correct":"0","options":{},"points":1.0,"follow":[{"formula":"{table.sign_changes}","when":"{table.rows} = 5 and {table.score} > 0"}],"prompt":"How many roots are in the right half-plane?"},{"id":"2e","name":"jw","kind":"integer","correct":"2","options":{},"points":1.0,"follow":[{"formula":"{auxiliary_roots.on_axis}","when":"{auxiliary_roots.score} > 0"}],"prompt":"How many roots are on the imaginary axis?"},{"id":"2f","name":"lhp","kind":"integer","correct":"2","options":{},"points":1.0,"mistakes":[{"value":"4","message":"Roots on the imaginary axis are in neither half-plane."}],"follow":[{"formula":"4 - {rhp} - {jw}","when":"{rhp.score} > 0 and {jw.score} > 0 and {rhp} + {jw} <= 4"}],"prompt":"How many roots are in the left half-plane?"},{"id":"2g","name":"stability","kind":"choice","correct":"marginal","options":{"choices":["stable","marginal","unstable"]},"points":1.0,"mistakes":[{"value":"stable","message":"No sign change means no right half-plane root. Roots on the axis still rule out stability."}],"follow":[{"formula":"unstable","when":"{rhp} > 0 and {rhp.score} > 0"},{"formula":"marginal","when":"{rhp} = 0 and {jw} > 0 and {rhp.score} > 0 and {jw.score} > 0"}],"prompt":"Classify the system."}],"entry":"2","level":"easy","case":{"shape":"imaginary","other_roots":"left","wording":"denominator"},"title":"Locating roots","statement":[{"type":"paragraph","text":"A closed loop has the transfer function $T(s) = 36/p(s)$, where"},{"type":"formula","tex":"p(s) = s^{4} + 2 s^{3} + 15 s^{2} + 6 s + 36"},{"type":"paragraph","text":"Use the Routh-Hurwitz criterion to locate its roots. If a row has to be replaced, write the replacement in the table. Count a repeated root as often as it occurs."}],"precision":"Give numbers exactly, or within 1%.","hint":[{"type":"paragraph","text":"When a whole row is zero, the row above it holds an even factor of the polynomial. Differentiate that factor to go on, and solve it to see which roots are on the imaginary axis."}],"solution":[{"type":"paragraph","text":"The first two rows take the coefficients in turn. Each later entry comes from the two rows above it; the first is"},{"type":"formula","tex":"\\frac{ (2)(15) - (1)(6) }{ 2 } = 12"},{"type":"routh","rows":[{"power":4,"entries":["1","15","36"],"sign":"+"},{"power":3,"entries":["2","6"],"sign":"+"},{"power":2,"entries":["12","36"],"sign":"+"},{"power":1,"entries":["24"],"sign":"+","note":"was a row of zeros"},{"power":0,"entries":["36"],"sign":"+"}]},{"type":"paragraph","text":"The $s^{ 1 }$ row comes out as zeros. The row above it gives the auxiliary polynomial, and the coefficients of its derivative take the place of the zeros:"},{"type":"formula","tex":"P(s) = 12 s^{2} + 36, \\qquad \\frac{dP}{ds} = 24 s"},{"type":"paragraph","text":"$P(s)$ is a factor of the polynomial. Its roots are"},{"type":"formula","tex":"s = {\\pm j\\sqrt{3}} \\approx {\\pm j1.732}"},{"type":"paragraph","text":"Each change of sign down the first column is a root in the right half-plane. This column has no sign changes. The table cannot count roots on the imaginary axis; they are all roots of $P(s)$. So there are **0** in the right half-plane, **2** on the axis and $4 - 0 - 2 = \\mathbf{ 2 }$ in the left half-plane. No root is in the right half-plane, and those on the axis are not repeated: the system is **marginally stable**."},{"type":"plot","x":{"low":-5.0,"high":1.0,"step":1.0,"label":"$\\sigma$"},"y":{"low":-4.0,"high":4.0,"step":1.0,"label":"$j\\omega$"},"marks":[{"at":[0.0,1.73205]},{"at":[0.0,-1.73205]},{"at":[-1.0,3.31662]},{"at":[-1.0,-3.31662]}],"square":true,"size":"small","alt":"The s-plane. One grid step is 1. A cross is 1.73 steps up from the origin. A cross is 1.73 steps down from the origin. A cross is 1 steps left and 3.32 steps up from the origin. A cross is 1 steps left and 3.32 steps down from the origin."}],"workspace":5.0},{"family":"pole-specs","solver":"second-order","given":{"pole":"-10 + 26*j"},"parts":[{"id":"3a","name":"wn_choice","kind":"choice","correct":"C","options":{"choices":["A","B","C","D"]},"points":2.0,"mistakes":[{"value":"B","message":"That is the square of the natural frequency."}],"prompt":"Find the natural frequency.","choices":["$45.6\\ \\text{rad/s}$","$776\\ \\text{rad/s}$","$27.9\\ \\text{rad/s}$","$16.3\\ \\text{rad/s}$"]},{"id":"3b","name":"zeta_choice","kind":"choice","correct":"B","options":{"choices":["A","B","C","D"]},"points":2.0,"mistakes":[{"value":"A","message":"That follows from a slip in (a). That is the square of the natural frequency."},{"value":"D","message":"That is the sine of the angle from the real axis; zeta is its cosine."}],"prompt":"Find the damping ratio.","choices":["$0.0129$","$0.359$","$0.737$","$0.933$"]},{"id":"3c","name":"peak_time_choice","kind":"choice","correct":"C","options":{"choices":["A","B","C","D"]},"points":2.0,"mistakes":[{"value":"A","message":"That follows from a slip in (a). That is the square of the natural frequency."},{"value":"B","message":"That follows from a slip in (b). That is the sine of the angle from the real axis; zeta is its cosine."},{"value":"D","message":"That is a whole period. The first peak comes after half of one."}],"prompt":"Find the peak time.","choices":["$0.00434\\ \\text{s}$","$0.314\\ \\text{s}$","$0.121\\ \\text{s}$","$0.242\\ \\text{s}$"]},{"id":"3d","name":"overshoot_choice","kind":"choice","correct":"C","options":{"choices":["A","B","C","D"]},"points":2.0,"mistakes":[{"value":"D","message":"That follows from a slip in (b). That is the sine of the angle from the real axis; zeta is its cosine."}],"prompt":"Find the percent overshoot.","choices":["$1.76\\%$","$3.25\\%$","$29.9\\%$","$0.0284\\%$"]},{"id":"3e","name":"settling_time_choice","kind":"choice","correct":"B","options":{"choices":["A","B","C","D"]},"points":2.0,"mistakes":[{"value":"A","message":"The parts are swapped: the real part sets the settling time."},{"value":"D","message":"That follows from a slip in (a). That is the square of the natural frequency."}],"prompt":"Estimate the 2% settling time.","choices":["$0.154\\ \\text{s}$","$0.400\\ \\text{s}$","$0.333\\ \\text{s}$","$0.0144\\ \\text{s}$"]}],"entry":"3","level":"medium","case":{"setting":"spring"},"title":"Response from pole positions","statement":[{"type":"paragraph","text":"The transfer function from force to position of a mass on a spring and damper has no zeros and the two poles shown, which lie on grid lines. The questions on time and overshoot are about its step response."},{"type":"plot","x":{"low":-28.0,"high":2.0,"step":2.0,"label":"$\\sigma$","label_every":2},"y":{"low":-28.0,"high":28.0,"step":2.0,"label":"$j\\omega$","label_every":2},"marks":[{"at":[-10.0,26.0]},{"at":[-10.0,-26.0]}],"square":true,"size":"large","alt":"The s-plane. One grid step is 2. A cross is 5 steps left and 13 steps up from the origin. A cross is 5 steps left and 13 steps down from the origin."}],"hint":[{"type":"paragraph","text":"Draw the line from the origin to the upper pole. Its length is $\\omega_n$, and $\\zeta$ is the cosine of its angle from the negative real axis. The imaginary part gives the peak time, and the real part the settling time."}],"solution":[{"type":"paragraph","text":"From the grid, the poles are at $s = {-10\\pm j26}$. The poles are $-\\sigma \\pm j\\omega_d$, with $\\sigma = 10$ and $\\omega_d = 26$. Their distance from the origin is $\\omega_n$, and $\\zeta$ is the cosine of their angle from the negative real axis:"},{"type":"formula","tex":"\\omega_n = \\sqrt{\\sigma^2 + \\omega_d^2} = \\sqrt{ 776 } \\approx 27.86\\ \\text{rad/s}, \\qquad \\zeta = \\frac{\\sigma}{\\omega_n} \\approx 0.359"},{"type":"paragraph","text":"The imaginary part sets the peak time, the damping ratio the overshoot, and the real part the settling time (2% band):"},{"type":"formula","tex":"\\begin{aligned} T_p &= \\frac{\\pi}{\\omega_d} = \\frac{\\pi}{ 26 } \\approx 0.1208\\ \\text{s} \\\\ \\%\\mathrm{OS} &= 100\\,e^{-\\zeta\\pi/\\sqrt{1 - \\zeta^2}} = 100\\,e^{-\\pi\\sigma/\\omega_d} \\approx 29.87\\% \\\\ T_s &= \\frac{ 4 }{\\sigma} = \\frac{ 4 }{ 10 } = 0.4\\ \\text{s} \\end{aligned}"},{"type":"gallery","figures":[{"type":"plot","x":{"low":-40.0,"high":10.0,"step":10.0,"label":"$\\sigma$"},"y":{"low":-40.0,"high":40.0,"step":10.0,"label":"$j\\omega$"},"curves":[{"points":[[0.0,0.0],[-10.0,26.0]],"style":"thin"}],"marks":[{"at":[-10.0,26.0]},{"at":[-10.0,-26.0]}],"square":true,"size":"small","alt":"The s-plane. One grid step is 10. A cross is 1 steps left and 2.6 steps up from the origin. A cross is 1 steps left and 2.6 steps down from the origin."},{"type":"plot","x":{"low":0.0,"high":0.6,"step":0.1,"label":"$t$ (s)"},"y":{"low":0.0,"high":1.4,"step":0.2,"label":"$c(t)$"},"curves":[{"points":[[0.0,1.0],[0.56,1.0]],"style":"thin"},{"points":[[0.4,0.0],[0.4,1.0]],"style":"thin"},{"formula":"1 - exp(-10*t)*cos(26*t) - 5*exp(-10*t)*sin(26*t)/13"}],"marks":[{"at":[0.12083,1.2987],"shape":"dot","label":"$T_p$"},{"at":[0.4,0.0],"shape":"dot","label":"$T_s$"}],"size":"small","alt":"The step response, with its peak and its settling time marked."}]}],"workspace":5.0}]}','{"1": {"poly": 97.0, "range": 1386.0, "marginal_gain": 1386.0, "frequency": 8.774964387392123}, "2": {"table": 52.0, "auxiliary": 4.0, "auxiliary_roots": 3.4641016151377544}, "3": {}}');
CREATE TABLE drafts (
	paper_id TEXT NOT NULL, 
	problem INTEGER NOT NULL, 
	answers TEXT NOT NULL, 
	CONSTRAINT pk_drafts PRIMARY KEY (paper_id, problem), 
	CONSTRAINT fk_drafts_paper_id FOREIGN KEY(paper_id) REFERENCES papers (id) ON DELETE CASCADE
);
CREATE TABLE exams (
	id TEXT NOT NULL, 
	title TEXT NOT NULL, 
	created DOUBLE NOT NULL, 
	head TEXT NOT NULL, 
	size INTEGER NOT NULL, 
	rules TEXT NOT NULL, 
	notices TEXT NOT NULL, 
	opens DOUBLE, 
	due DOUBLE, 
	timezone TEXT NOT NULL, 
	attempts INTEGER NOT NULL, 
	marks TEXT NOT NULL, 
	solutions TEXT NOT NULL, 
	hints BOOLEAN NOT NULL, 
	last_due DOUBLE, 
	CONSTRAINT pk_exams PRIMARY KEY (id)
);
INSERT INTO "exams" VALUES('3c687f42da263175f994f167','Format 1',1.79757125782456040384e+09,'{"format":1,"title":"Format 1","seed":"format-1","bank":{"title":"Format 1","problems":[{"family":"gain-range","level":"easy","numbers":{"a":"7","b":"11","gain":"1"}},{"family":"routh-zero-row","level":"easy"},{"family":"pole-specs","level":"medium","form":"choice"}]},"variants":[
{"id":"CK5QD","student":{"id":"007","name":"Student 7","aliases":{"id":"007"}},"problems":[{"family":"gain-range","solver":"gain-range","given":{"G":"K/(s*(s + 7)*(s + 11))","within":"(0, inf)"},"parts":[{"id":"1a","name":"poly","kind":"polynomial","correct":"s^3 + 18*s^2 + 77*s + K","options":{"tolerance":"1%"},"points":2.0,"mistakes":[{"value":"s^3 + 18*s^2 + 77*s","message":"That is the open-loop denominator. Add the numerator of the loop gain."},{"value":"s^3 + 18*s^2 + 77*s - K","message":"Negative feedback gives 1 + GH, not 1 - GH."}],"prompt":"Find the closed-loop characteristic polynomial."},{"id":"1b","name":"range","kind":"range","correct":"(0, 1386)","options":{"within":"(0, inf)","tolerance":"1%"},"points":4.0,"mistakes":[{"value":"(0, 1386]","message":"At an end of the range a pole is on the boundary, so the ends are left out.","credit":0.75}],"follow":[{"formula":"positive({poly.s2}, {poly.s0}, {poly.s2}*{poly.s1} - {poly.s0})","when":"{poly.degree} = 3"}],"prompt":"Find all $K > 0$ for which the closed loop is stable."},{"id":"1c","name":"marginal_gain","kind":"number","correct":"1386","options":{"tolerance":"1%"},"points":2.0,"follow":[{"formula":"{range.high}"}],"prompt":"Find the gain at which the loop oscillates with constant amplitude.","label":"K"},{"id":"1d","name":"frequency","kind":"number","correct":"sqrt(77)","options":{"unit":"rad/s","tolerance":"1%"},"points":2.0,"mistakes":[{"value":"77","message":"That is the square of the frequency."},{"value":"(sqrt(77))/(2*pi)","message":"That is in hertz; the question asks for rad/s."}],"follow":[{"formula":"sqrt({poly.s1})","when":"{poly.degree} = 3","let":{"K":"{marginal_gain}"}},{"formula":"sqrt({poly.s0}/{poly.s2})","when":"{poly.degree} = 3","let":{"K":"{marginal_gain}"}}],"prompt":"Find the frequency of that oscillation.","label":"\\omega"}],"entry":"1","level":"easy","case":{"setting":"plain"},"title":"Range of gain","statement":[{"type":"paragraph","text":"In the feedback system below, the gain $K$ is adjustable and $K > 0$."},{"type":"diagram","nodes":[{"id":"R","kind":"signal","column":0,"label":"$R(s)$"},{"id":"s1","kind":"sum","column":1},{"id":"G1","kind":"block","column":2,"label":"$\\frac{K}{s (s + 7) (s + 11)}$"},{"id":"t1","kind":"tap","column":3},{"id":"C","kind":"signal","column":4,"label":"$C(s)$"},{"id":"t2","kind":"tap","column":2,"row":1}],"wires":[{"start":"R","end":"s1","sign":"+"},{"start":"s1","end":"G1","label":"$E(s)$"},{"start":"G1","end":"t1"},{"start":"t1","end":"C"},{"start":"t1","end":"t2"},{"start":"t2","end":"s1","sign":"-"}],"alt":"A negative feedback loop from $R(s)$ to $C(s)$. The forward path is $\\frac{K}{s (s + 7) (s + 11)}$. The feedback is unity."}],"precision":"Give numbers exactly, or within 1%.","hint":[{"type":"paragraph","text":"Add the numerator of the loop gain to its denominator. Every entry in the first column of the Routh table must be positive, and the gain that empties the $s^1$ row puts a pair of poles on the imaginary axis."}],"solution":[{"type":"paragraph","text":"**(a)** The forward path is $G(s)$:"},{"type":"formula","tex":"G(s) = \\frac{K}{s (s + 7) (s + 11)}"},{"type":"paragraph","text":"The closed-loop poles satisfy $1 + G(s) = 0$. Clear the denominators, which adds the numerator of the loop gain to its denominator, and collect powers of $s$:"},{"type":"formula","tex":"s^{3} + 18 s^{2} + 77 s + K = 0"},{"type":"paragraph","text":"**(b)** Its Routh table is"},{"type":"routh","rows":[{"power":3,"entries":["1","77"]},{"power":2,"entries":["18","K"]},{"power":1,"entries":["\\frac{1386 - K}{18}"]},{"power":0,"entries":["K"]}]},{"type":"paragraph","text":"The first column must be positive throughout."},{"type":"items","items":["The $s^{ 1 }$ entry is positive for $K < 1386$.","The $s^{ 0 }$ entry is positive for $K > 0$."]},{"type":"paragraph","text":"Together:"},{"type":"formula","tex":"\\boxed{ 0 < K < 1386 }"},{"type":"paragraph","text":"**(c), (d)** At $K = 1386$ the $s^1$ row is zero, and the $s^2$ row gives the auxiliary equation"},{"type":"formula","tex":"18 s^{2} + 1386 = 0 \\quad\\Rightarrow\\quad s = \\pm j\\omega, \\quad \\omega = \\sqrt{77} \\approx 8.775\\ \\text{rad/s}"}],"workspace":6.0},{"family":"routh-zero-row","solver":"routh","given":{"poly":"s^4 + 2*s^3 + 15*s^2 + 6*s + 36"},"parts":[{"id":"2a","name":"table","kind":"routh-table","correct":"1, 15, 36; 2, 6; 12, 36; 24; 36","options":{"rows":5,"scaling":true,"tolerance":"1%","row_credit":1.0},"points":3.0,"prompt":"Complete the Routh table. A row may be scaled by a positive number."},{"id":"2b","name":"auxiliary","kind":"polynomial","correct":"12*s^2 + 36","options":{"tolerance":"1%"},"points":1.5,"mistakes":[{"value":"s + 3","message":"The entries of a row belong to every second power of s."},{"value":"2*s","message":"That is the derivative, which replaces the zeros."}],"follow":[{"formula":"{table.r3c1}*s^2 + {table.r3c2}*s^0","when":"{table.score} > 0 and {table.r3c1}*{table.r3c2} != 0"}],"prompt":"Give the first auxiliary polynomial that the table needs.","label":"P(s)"},{"id":"2c","name":"auxiliary_roots","kind":"roots","correct":"sqrt(3)*j, -sqrt(3)*j","options":{"tolerance":"1%"},"points":1.5,"mistakes":[{"value":"-sqrt(3), sqrt(3)","message":"Check the sign of s^2: a negative value gives imaginary roots."}],"follow":[{"formula":"±sqrt(-{auxiliary.s0})","when":"{auxiliary.degree} = 2 and {auxiliary.s1} = 0 and {auxiliary.s3} = 0"}],"prompt":"Find all the roots of that polynomial.","label":"s"},{"id":"2d","name":"rhp","kind":"integer","correct":"0","options":{},"points":1.0,"follow":[{"formula":"{table.sign_changes}","when":"{table.rows} = 5 and {table.score} > 0"}],"prompt":"How many roots are in the right half-plane?"},{"id":"2e","name":"jw","kind":"integer","correct":"2","options":{},"points":1.0,"follow":[{"formula":"{auxiliary_roots.on_axis}","when":"{auxiliary_roots.score} > 0"}],"prompt":"How many roots are on the imaginary axis?"},{"id":"2f","name":"lhp","kind":"integer","correct":"2","options":{},"points":1.0,"mistakes":[{"value":"4","message":"Roots on the imaginary axis are in neither half-plane."}],"follow":[{"formula":"4 - {rhp} - {jw}","when":"{rhp.score} > 0 and {jw.score} > 0 and {rhp} + {jw} <= 4"}],"prompt":"How many roots are in the left half-plane?"},{"id":"2g","name":"stability","kind":"choice","correct":"marginal","options":{"choices":["stable","marginal","unstable"]},"points":1.0,"mistakes":[{"value":"stable","message":"No sign change means no right half-plane root. Roots on the axis still rule out stability."}],"follow":[{"formula":"unstable","when":"{rhp} > 0 and {rhp.score} > 0"},{"formula":"marginal","when":"{rhp} = 0 and {jw} > 0 and {rhp.score} > 0 and {jw.score} > 0"}],"prompt":"Classify the system."}],"entry":"2","level":"easy","case":{"shape":"imaginary","other_roots":"left","wording":"denominator"},"title":"Locating roots","statement":[{"type":"paragraph","text":"A closed loop has the transfer function $T(s) = 36/p(s)$, where"},{"type":"formula","tex":"p(s) = s^{4} + 2 s^{3} + 15 s^{2} + 6 s + 36"},{"type":"paragraph","text":"Use the Routh-Hurwitz criterion to locate its roots. If a row has to be replaced, write the replacement in the table. Count a repeated root as often as it occurs."}],"precision":"Give numbers exactly, or within 1%.","hint":[{"type":"paragraph","text":"When a whole row is zero, the row above it holds an even factor of the polynomial. Differentiate that factor to go on, and solve it to see which roots are on the imaginary axis."}],"solution":[{"type":"paragraph","text":"The first two rows take the coefficients in turn. Each later entry comes from the two rows above it; the first is"},{"type":"formula","tex":"\\frac{ (2)(15) - (1)(6) }{ 2 } = 12"},{"type":"routh","rows":[{"power":4,"entries":["1","15","36"],"sign":"+"},{"power":3,"entries":["2","6"],"sign":"+"},{"power":2,"entries":["12","36"],"sign":"+"},{"power":1,"entries":["24"],"sign":"+","note":"was a row of zeros"},{"power":0,"entries":["36"],"sign":"+"}]},{"type":"paragraph","text":"The $s^{ 1 }$ row comes out as zeros. The row above it gives the auxiliary polynomial, and the coefficients of its derivative take the place of the zeros:"},{"type":"formula","tex":"P(s) = 12 s^{2} + 36, \\qquad \\frac{dP}{ds} = 24 s"},{"type":"paragraph","text":"$P(s)$ is a factor of the polynomial. Its roots are"},{"type":"formula","tex":"s = {\\pm j\\sqrt{3}} \\approx {\\pm j1.732}"},{"type":"paragraph","text":"Each change of sign down the first column is a root in the right half-plane. This column has no sign changes. The table cannot count roots on the imaginary axis; they are all roots of $P(s)$. So there are **0** in the right half-plane, **2** on the axis and $4 - 0 - 2 = \\mathbf{ 2 }$ in the left half-plane. No root is in the right half-plane, and those on the axis are not repeated: the system is **marginally stable**."},{"type":"plot","x":{"low":-5.0,"high":1.0,"step":1.0,"label":"$\\sigma$"},"y":{"low":-4.0,"high":4.0,"step":1.0,"label":"$j\\omega$"},"marks":[{"at":[0.0,1.73205]},{"at":[0.0,-1.73205]},{"at":[-1.0,3.31662]},{"at":[-1.0,-3.31662]}],"square":true,"size":"small","alt":"The s-plane. One grid step is 1. A cross is 1.73 steps up from the origin. A cross is 1.73 steps down from the origin. A cross is 1 steps left and 3.32 steps up from the origin. A cross is 1 steps left and 3.32 steps down from the origin."}],"workspace":5.0},{"family":"pole-specs","solver":"second-order","given":{"pole":"-10 + 26*j"},"parts":[{"id":"3a","name":"wn_choice","kind":"choice","correct":"C","options":{"choices":["A","B","C","D"]},"points":2.0,"mistakes":[{"value":"B","message":"That is the square of the natural frequency."}],"prompt":"Find the natural frequency.","choices":["$45.6\\ \\text{rad/s}$","$776\\ \\text{rad/s}$","$27.9\\ \\text{rad/s}$","$16.3\\ \\text{rad/s}$"]},{"id":"3b","name":"zeta_choice","kind":"choice","correct":"B","options":{"choices":["A","B","C","D"]},"points":2.0,"mistakes":[{"value":"A","message":"That follows from a slip in (a). That is the square of the natural frequency."},{"value":"D","message":"That is the sine of the angle from the real axis; zeta is its cosine."}],"prompt":"Find the damping ratio.","choices":["$0.0129$","$0.359$","$0.737$","$0.933$"]},{"id":"3c","name":"peak_time_choice","kind":"choice","correct":"C","options":{"choices":["A","B","C","D"]},"points":2.0,"mistakes":[{"value":"A","message":"That follows from a slip in (a). That is the square of the natural frequency."},{"value":"B","message":"That follows from a slip in (b). That is the sine of the angle from the real axis; zeta is its cosine."},{"value":"D","message":"That is a whole period. The first peak comes after half of one."}],"prompt":"Find the peak time.","choices":["$0.00434\\ \\text{s}$","$0.314\\ \\text{s}$","$0.121\\ \\text{s}$","$0.242\\ \\text{s}$"]},{"id":"3d","name":"overshoot_choice","kind":"choice","correct":"C","options":{"choices":["A","B","C","D"]},"points":2.0,"mistakes":[{"value":"D","message":"That follows from a slip in (b). That is the sine of the angle from the real axis; zeta is its cosine."}],"prompt":"Find the percent overshoot.","choices":["$1.76\\%$","$3.25\\%$","$29.9\\%$","$0.0284\\%$"]},{"id":"3e","name":"settling_time_choice","kind":"choice","correct":"B","options":{"choices":["A","B","C","D"]},"points":2.0,"mistakes":[{"value":"A","message":"The parts are swapped: the real part sets the settling time."},{"value":"D","message":"That follows from a slip in (a). That is the square of the natural frequency."}],"prompt":"Estimate the 2% settling time.","choices":["$0.154\\ \\text{s}$","$0.400\\ \\text{s}$","$0.333\\ \\text{s}$","$0.0144\\ \\text{s}$"]}],"entry":"3","level":"medium","case":{"setting":"spring"},"title":"Response from pole positions","statement":[{"type":"paragraph","text":"The transfer function from force to position of a mass on a spring and damper has no zeros and the two poles shown, which lie on grid lines. The questions on time and overshoot are about its step response."},{"type":"plot","x":{"low":-28.0,"high":2.0,"step":2.0,"label":"$\\sigma$","label_every":2},"y":{"low":-28.0,"high":28.0,"step":2.0,"label":"$j\\omega$","label_every":2},"marks":[{"at":[-10.0,26.0]},{"at":[-10.0,-26.0]}],"square":true,"size":"large","alt":"The s-plane. One grid step is 2. A cross is 5 steps left and 13 steps up from the origin. A cross is 5 steps left and 13 steps down from the origin."}],"hint":[{"type":"paragraph","text":"Draw the line from the origin to the upper pole. Its length is $\\omega_n$, and $\\zeta$ is the cosine of its angle from the negative real axis. The imaginary part gives the peak time, and the real part the settling time."}],"solution":[{"type":"paragraph","text":"From the grid, the poles are at $s = {-10\\pm j26}$. The poles are $-\\sigma \\pm j\\omega_d$, with $\\sigma = 10$ and $\\omega_d = 26$. Their distance from the origin is $\\omega_n$, and $\\zeta$ is the cosine of their angle from the negative real axis:"},{"type":"formula","tex":"\\omega_n = \\sqrt{\\sigma^2 + \\omega_d^2} = \\sqrt{ 776 } \\approx 27.86\\ \\text{rad/s}, \\qquad \\zeta = \\frac{\\sigma}{\\omega_n} \\approx 0.359"},{"type":"paragraph","text":"The imaginary part sets the peak time, the damping ratio the overshoot, and the real part the settling time (2% band):"},{"type":"formula","tex":"\\begin{aligned} T_p &= \\frac{\\pi}{\\omega_d} = \\frac{\\pi}{ 26 } \\approx 0.1208\\ \\text{s} \\\\ \\%\\mathrm{OS} &= 100\\,e^{-\\zeta\\pi/\\sqrt{1 - \\zeta^2}} = 100\\,e^{-\\pi\\sigma/\\omega_d} \\approx 29.87\\% \\\\ T_s &= \\frac{ 4 }{\\sigma} = \\frac{ 4 }{ 10 } = 0.4\\ \\text{s} \\end{aligned}"},{"type":"gallery","figures":[{"type":"plot","x":{"low":-40.0,"high":10.0,"step":10.0,"label":"$\\sigma$"},"y":{"low":-40.0,"high":40.0,"step":10.0,"label":"$j\\omega$"},"curves":[{"points":[[0.0,0.0],[-10.0,26.0]],"style":"thin"}],"marks":[{"at":[-10.0,26.0]},{"at":[-10.0,-26.0]}],"square":true,"size":"small","alt":"The s-plane. One grid step is 10. A cross is 1 steps left and 2.6 steps up from the origin. A cross is 1 steps left and 2.6 steps down from the origin."},{"type":"plot","x":{"low":0.0,"high":0.6,"step":0.1,"label":"$t$ (s)"},"y":{"low":0.0,"high":1.4,"step":0.2,"label":"$c(t)$"},"curves":[{"points":[[0.0,1.0],[0.56,1.0]],"style":"thin"},{"points":[[0.4,0.0],[0.4,1.0]],"style":"thin"},{"formula":"1 - exp(-10*t)*cos(26*t) - 5*exp(-10*t)*sin(26*t)/13"}],"marks":[{"at":[0.12083,1.2987],"shape":"dot","label":"$T_p$"},{"at":[0.4,0.0],"shape":"dot","label":"$T_s$"}],"size":"small","alt":"The step response, with its peak and its settling time marked."}]}],"workspace":5.0}]}
]}
',1,'{}','[]',NULL,NULL,'UTC',3,'at-once','never',0,NULL);
CREATE TABLE exercises (
	id TEXT NOT NULL, 
	learner_id TEXT NOT NULL, 
	pool TEXT NOT NULL, 
	problem TEXT NOT NULL, 
	answers TEXT NOT NULL, 
	hinted BOOLEAN NOT NULL, 
	counted BOOLEAN NOT NULL, 
	revealed BOOLEAN NOT NULL, 
	created DOUBLE NOT NULL, 
	CONSTRAINT pk_exercises PRIMARY KEY (id), 
	CONSTRAINT fk_exercises_learner_id FOREIGN KEY(learner_id) REFERENCES learners (id) ON DELETE CASCADE
);
CREATE TABLE files (
	exam_id TEXT NOT NULL, 
	name TEXT NOT NULL, 
	size INTEGER NOT NULL, 
	notices TEXT NOT NULL, 
	data BLOB NOT NULL, 
	CONSTRAINT pk_files PRIMARY KEY (exam_id, name), 
	CONSTRAINT fk_files_exam_id FOREIGN KEY(exam_id) REFERENCES exams (id) ON DELETE CASCADE
);
CREATE TABLE instructors (
	id TEXT NOT NULL, 
	email TEXT, 
	name TEXT NOT NULL, 
	password_hash TEXT NOT NULL, 
	is_admin BOOLEAN NOT NULL, 
	CONSTRAINT pk_instructors PRIMARY KEY (id), 
	CONSTRAINT uq_instructors_email UNIQUE (email)
);
INSERT INTO "instructors" VALUES('865e8e97c9beff9526002e99','instructor@example.edu','Instructor','scrypt$16384$8$5$e2cbaddf84cc1f6c43171858c9676b45$c62f6097f13c67cafc8a279a6c9fc23b5c4386e835f086762febc4a0f9edce7041530e890e193dccf8250fad46eee10e5ecb56feaaeb1fc0ff03fe4f06677df0',1);
CREATE TABLE jobs (
	id INTEGER NOT NULL, 
	exam_id TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	arguments TEXT NOT NULL, 
	upload BLOB NOT NULL, 
	state TEXT NOT NULL, 
	tries INTEGER NOT NULL, 
	lease DOUBLE NOT NULL, 
	stage TEXT NOT NULL, 
	percent INTEGER NOT NULL, 
	error TEXT NOT NULL, holder TEXT DEFAULT '' NOT NULL, 
	CONSTRAINT pk_jobs PRIMARY KEY (id), 
	CONSTRAINT fk_jobs_exam_id FOREIGN KEY(exam_id) REFERENCES exams (id) ON DELETE CASCADE
);
CREATE TABLE learners (
	id TEXT NOT NULL, 
	skills TEXT NOT NULL, 
	CONSTRAINT pk_learners PRIMARY KEY (id)
);
CREATE TABLE links (
	id TEXT NOT NULL, 
	registration_id TEXT NOT NULL, 
	deployment TEXT NOT NULL, 
	resource TEXT NOT NULL, 
	course TEXT NOT NULL, 
	exam_id TEXT, 
	practice TEXT NOT NULL, 
	line_item TEXT NOT NULL, 
	line_items TEXT NOT NULL, 
	members_url TEXT NOT NULL, 
	lease DOUBLE NOT NULL, roster_note TEXT DEFAULT '' NOT NULL, 
	CONSTRAINT pk_links PRIMARY KEY (id), 
	CONSTRAINT fk_links_exam_id FOREIGN KEY(exam_id) REFERENCES exams (id) ON DELETE SET NULL, 
	CONSTRAINT fk_links_registration_id FOREIGN KEY(registration_id) REFERENCES registrations (id) ON DELETE CASCADE, 
	CONSTRAINT uq_links_registration_id UNIQUE (registration_id, deployment, resource)
);
CREATE TABLE lms_instructors (
	lms_user TEXT NOT NULL, 
	instructor_id TEXT NOT NULL, 
	CONSTRAINT pk_lms_instructors PRIMARY KEY (lms_user), 
	CONSTRAINT fk_lms_instructors_instructor_id FOREIGN KEY(instructor_id) REFERENCES instructors (id) ON DELETE CASCADE
);
CREATE TABLE log (
	id INTEGER NOT NULL, 
	exam_id TEXT NOT NULL, 
	student TEXT NOT NULL, 
	part TEXT NOT NULL, 
	old DOUBLE, 
	new DOUBLE, 
	who TEXT NOT NULL, 
	why TEXT NOT NULL, 
	at DOUBLE NOT NULL, 
	CONSTRAINT pk_log PRIMARY KEY (id), 
	CONSTRAINT fk_log_exam_id FOREIGN KEY(exam_id) REFERENCES exams (id) ON DELETE CASCADE
);
INSERT INTO "log" VALUES(1,'3c687f42da263175f994f167','007','1b',NULL,4.0,'Student 7','Answer submitted.',1.79757125795522761341e+09);
CREATE TABLE outbox (
	paper_id TEXT NOT NULL, 
	link_id TEXT NOT NULL, 
	user TEXT NOT NULL, 
	score DOUBLE, 
	max_score DOUBLE NOT NULL, 
	is_new_work BOOLEAN NOT NULL, 
	version INTEGER NOT NULL, 
	state TEXT NOT NULL, 
	tries INTEGER NOT NULL, 
	next_try DOUBLE NOT NULL, 
	lease DOUBLE NOT NULL, 
	error TEXT NOT NULL, 
	CONSTRAINT pk_outbox PRIMARY KEY (paper_id, link_id), 
	CONSTRAINT fk_outbox_link_id FOREIGN KEY(link_id) REFERENCES links (id) ON DELETE CASCADE, 
	CONSTRAINT fk_outbox_paper_id FOREIGN KEY(paper_id) REFERENCES papers (id) ON DELETE CASCADE
);
CREATE TABLE papers (
	id TEXT NOT NULL, 
	exam_id TEXT NOT NULL, 
	position INTEGER NOT NULL, 
	variant_id TEXT NOT NULL, 
	student TEXT NOT NULL, 
	name TEXT NOT NULL, 
	email TEXT NOT NULL, 
	lms_user TEXT, 
	link_version INTEGER NOT NULL, 
	due DOUBLE, 
	version INTEGER NOT NULL, 
	work TEXT NOT NULL, 
	script TEXT NOT NULL, 
	score DOUBLE, 
	max_score DOUBLE NOT NULL, 
	submitted DOUBLE, 
	CONSTRAINT pk_papers PRIMARY KEY (id), 
	CONSTRAINT fk_papers_exam_id FOREIGN KEY(exam_id) REFERENCES exams (id) ON DELETE CASCADE, 
	CONSTRAINT uq_papers_exam_id UNIQUE (exam_id, position), 
	CONSTRAINT uq_papers_lms_user UNIQUE (lms_user, exam_id)
);
INSERT INTO "papers" VALUES('b4ac023fcb255ba7d63efccb','3c687f42da263175f994f167',0,'CK5QD','007','Student 7','',NULL,0,NULL,1,'{"answers":{"1b":"0<K<1386","1c":"1000"},"tried":{"1b":["(0, 1386)"],"1c":["1000"]}}','{"variant":"CK5QD","student":"007","name":"Student 7","absent":false,"score":4.0,"max_score":30.0,"parts":[{"id":"1a","item":"1a","answer":"","read_as":"","status":"blank","points":0.0,"max_points":2.0,"message":"No answer."},{"id":"1b","item":"1b","answer":"0<K<1386","read_as":"(0, 1386)","status":"correct","points":4.0,"max_points":4.0,"message":"Correct."},{"id":"1c","item":"1c","answer":"1000","read_as":"1000","status":"incorrect","points":0.0,"max_points":2.0,"message":"Not correct."},{"id":"1d","item":"1d","answer":"","read_as":"","status":"blank","points":0.0,"max_points":2.0,"message":"No answer."},{"id":"2a","item":"2a","answer":"","read_as":"","status":"blank","points":0.0,"max_points":3.0,"message":"No answer."},{"id":"2b","item":"2b","answer":"","read_as":"","status":"blank","points":0.0,"max_points":1.5,"message":"No answer."},{"id":"2c","item":"2c","answer":"","read_as":"","status":"blank","points":0.0,"max_points":1.5,"message":"No answer."},{"id":"2d","item":"2d","answer":"","read_as":"","status":"blank","points":0.0,"max_points":1.0,"message":"No answer."},{"id":"2e","item":"2e","answer":"","read_as":"","status":"blank","points":0.0,"max_points":1.0,"message":"No answer."},{"id":"2f","item":"2f","answer":"","read_as":"","status":"blank","points":0.0,"max_points":1.0,"message":"No answer."},{"id":"2g","item":"2g","answer":"","read_as":"","status":"blank","points":0.0,"max_points":1.0,"message":"No answer."},{"id":"3a","item":"3a","answer":"","read_as":"","status":"blank","points":0.0,"max_points":2.0,"message":"No answer."},{"id":"3b","item":"3b","answer":"","read_as":"","status":"blank","points":0.0,"max_points":2.0,"message":"No answer."},{"id":"3c","item":"3c","answer":"","read_as":"","status":"blank","points":0.0,"max_points":2.0,"message":"No answer."},{"id":"3d","item":"3d","answer":"","read_as":"","status":"blank","points":0.0,"max_points":2.0,"message":"No answer."},{"id":"3e","item":"3e","answer":"","read_as":"","status":"blank","points":0.0,"max_points":2.0,"message":"No answer."}]}',4.0,30.0,1.79757125795079851149e+09);
CREATE TABLE registrations (
	id TEXT NOT NULL, 
	issuer TEXT NOT NULL, 
	client_id TEXT NOT NULL, 
	deployments TEXT NOT NULL, 
	login_url TEXT NOT NULL, 
	token_url TEXT NOT NULL, 
	keys_url TEXT NOT NULL, 
	CONSTRAINT pk_registrations PRIMARY KEY (id), 
	CONSTRAINT uq_registrations_issuer UNIQUE (issuer, client_id)
);
CREATE TABLE reserved (
	fingerprint TEXT NOT NULL, 
	exam_id TEXT NOT NULL, 
	CONSTRAINT pk_reserved PRIMARY KEY (fingerprint, exam_id), 
	CONSTRAINT fk_reserved_exam_id FOREIGN KEY(exam_id) REFERENCES exams (id) ON DELETE CASCADE
);
INSERT INTO "reserved" VALUES('6ba07ed4abe4cda5c828cca4','3c687f42da263175f994f167');
INSERT INTO "reserved" VALUES('319dc5f9ef0fd4802e57801a','3c687f42da263175f994f167');
INSERT INTO "reserved" VALUES('72d4c0463faac6155990aefa','3c687f42da263175f994f167');
CREATE TABLE secrets (
	name TEXT NOT NULL, 
	value TEXT NOT NULL, 
	CONSTRAINT pk_secrets PRIMARY KEY (name)
);
INSERT INTO "secrets" VALUES('signing','52de8cd7e69af1c55a6c827c9f120dd6c1c7ada7bc763666c904de089340230d');
CREATE TABLE tokens (
	hash TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	instructor_id TEXT, 
	detail TEXT NOT NULL, 
	created DOUBLE NOT NULL, 
	expires DOUBLE, 
	CONSTRAINT pk_tokens PRIMARY KEY (hash), 
	CONSTRAINT fk_tokens_instructor_id FOREIGN KEY(instructor_id) REFERENCES instructors (id) ON DELETE CASCADE
);
CREATE TABLE tool_keys (
	number INTEGER NOT NULL, 
	pem TEXT NOT NULL, 
	CONSTRAINT pk_tool_keys PRIMARY KEY (number)
);
CREATE INDEX ix_exercises_created ON exercises (created);
CREATE INDEX ix_exercises_learner_id ON exercises (learner_id);
CREATE INDEX ix_jobs_exam_id ON jobs (exam_id);
CREATE INDEX ix_jobs_state ON jobs (state);
CREATE INDEX ix_links_exam_id ON links (exam_id);
CREATE INDEX ix_log_exam_id ON log (exam_id);
CREATE INDEX ix_papers_variant_id ON papers (variant_id);
CREATE INDEX ix_reserved_exam_id ON reserved (exam_id);
CREATE INDEX ix_tokens_expires ON tokens (expires);
CREATE INDEX ix_tokens_instructor_id ON tokens (instructor_id);
CREATE INDEX ix_outbox_link_id ON outbox (link_id);
CREATE INDEX ix_outbox_state ON outbox (state);
COMMIT;
