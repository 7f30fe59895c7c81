% Random walks. Usage: octave-cli walk.m STATUS_FILE
% The status is rand's alone: randn and the others have states of their own.
rand("twister", load(argv(){1}));
ends = sum(rand(1000, 100) - 0.5);
printf("position %.17g\nmean_square %.17g\n", ends(1), mean(ends .^ 2));
