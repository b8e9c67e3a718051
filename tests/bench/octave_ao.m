% Speed baseline: AO-BPC in vectorised Octave.
%
% Usage: octave-cli --norc --quiet octave_ao.m FILE.h5
%
% FILE.h5 is a starcomp result with one point, ao-bpc as its first scheme and `save = channels`.
% Each realization runs for as many iterations as the file records, and prints one line:
% `iterations seconds mse`, where seconds covers the solve alone.

1;  % A file that starts with a function definition would not run as a script.

% The MSE after exactly `iterations` iterations. h is N x K, G is N x M, g is M x K; theta and q
% are M x 1; power and noise are in W.
function mse = ao_bpc(h, G, g, Kr, power, noise, theta, q, iterations)
    [N, K] = size(h);
    M = rows(g);
    g_r = g(:, 1:Kr);
    g_t = g(:, Kr+1:K);
    coupling = 1i * q;  % theta_t = coupling .* theta
    limit = sqrt(power);
    v = limit * ones(1, K);
    noise_covariance = noise * eye(N);
    mse = NaN;

    for iteration = 1:iterations
        channels = h + G * [conj(theta) .* g_r, conj(coupling .* theta) .* g_t];

        weighted = channels .* v;
        factor = chol(weighted * weighted' + noise_covariance);
        u = factor \ (factor' \ sum(weighted, 2));

        gain = u' * channels;
        heard = gain != 0;
        inverse = 1 ./ abs(gain(heard));
        v(heard) = conj(gain(heard)) .* inverse .* min(inverse, limit);

        % Devices run down the columns here, so that one element's path is contiguous.
        residual = (gain .* v - 1).';
        residual_r = residual(1:Kr, :);
        residual_t = residual(Kr+1:K, :);
        cascade = (u' * G) .* g.' .* v.';  % K x M
        cascade_r = cascade(1:Kr, :);
        cascade_t = cascade(Kr+1:K, :);
        % These remove an element's own share from its sums, which saves a vector update per side.
        own_r = theta.' .* sumsq(cascade_r, 1);
        own_t = theta.' .* sumsq(cascade_t, 1);

        % x' conjugates a scalar without the cost of a function call.
        for m = 1:M
            a = cascade_r(:, m);
            c = cascade_t(:, m);
            old = theta(m);
            jq = coupling(m);
            eta_t = jq' * (residual_t' * c) - own_t(m);
            eta = residual_r' * a - own_r(m) + eta_t;
            new = old;
            if eta != 0
                new = -eta / abs(eta);
            end
            if real(new' * eta_t) > 0
                coupling(m) = -jq;
                residual_t -= (jq * (new + old))' * c;
            else
                residual_t += (jq * (new - old))' * c;
            end
            residual_r += (new - old)' * a;
            theta(m) = new;
        end
        mse = sumsq(residual_r, 1) + sumsq(residual_t, 1) + noise * sumsq(u);
    end
end

% `load` reverses the axes of a C-order dataset, so each page is the transpose of its matrix.
function matrix = read_matrix(point, name, realization)
    matrix = complex(point.([name "_re"])(:, :, realization), ...
                     point.([name "_im"])(:, :, realization)).';
end

history_save(false);  % Octave 7 prints an error at exit if it cannot write its history file.
if numel(argv()) != 1
    error("usage: octave-cli --norc --quiet octave_ao.m FILE.h5");
end
file = load("-hdf5", argv(){1});
point = file.point_0;

for r = 1:columns(point.q0)
    h = read_matrix(point, "h", r);
    G = read_matrix(point, "G", r);
    g = read_matrix(point, "g", r);
    theta0 = complex(point.theta0_re(:, r), point.theta0_im(:, r));
    q0 = double(point.q0(:, r));
    iterations = double(file.iterations(r, 1, 1));
    start = tic();
    mse = ao_bpc(h, G, g, double(file.Kr(1)), file.power_watts(1), file.noise_watts(1), ...
                 theta0, q0, iterations);
    seconds = toc(start);
    printf("%d %.9f %.17g\n", iterations, seconds, mse);
end
