function r = starcomp_load(file)
%STARCOMP_LOAD Load a starcomp result and average it, in MATLAB or Octave.
%   R = STARCOMP_LOAD(FILE) gives a struct with these fields:
%     K, Kr, M, N, snr_db, other swept keys   point x 1
%     scheme                                  1 x scheme, names
%     mse, iterations, seconds, status        point x scheme x realization
%     mean, half_width, n, failed, not_run    point x scheme
%     job                                     the job file's text
%   Values are NaN where a solve failed or was not run, and a warning counts those.
%   MEAN is that of the other N solves; HALF_WIDTH is of its 95% Student interval.
%
%   Example:
%     r = starcomp_load('out.h5');
%     semilogy(r.snr_db, r.mean); legend(r.scheme)

  if exist(file, 'file') ~= 2
    error('starcomp:input', '%s: no such file', file);
  end
  try
    known = isequal(read(file, 'format_version'), 1);
  catch
    known = false;
  end
  if ~known
    error('starcomp:input', '%s is not a starcomp result of format 1', file);
  end

  job = read(file, 'job');
  r.job = job{1};
  r.scheme = read(file, 'scheme')';
  lists = regexp(r.job, '^\w+(?= = [^"''\n]*,)', 'match', 'lineanchors');
  for key = setdiff([{'K', 'Kr', 'M', 'N', 'snr_db'}, lists], {'schemes', 'save'})
    r.(key{1}) = read(file, key{1});
  end

  % HDF5's axes arrive reversed.
  by_solve = @(name) permute(reshape(read(file, name), [], numel(r.scheme), numel(r.K)), [3 2 1]);
  r.status = by_solve('status');
  solved = r.status == 1 | r.status == 2;
  for name = {'mse', 'iterations', 'seconds'}
    r.(name{1}) = by_solve(name{1});
    r.(name{1})(~solved) = NaN;
  end

  r.n = sum(solved, 3);
  r.failed = sum(r.status == 3, 3);
  r.not_run = sum(r.status == 0, 3);
  r.mean = total(r.mse) ./ r.n;
  freedom = max(r.n - 1, 1);
  t = sqrt(freedom .* (1 ./ betaincinv(0.05, freedom / 2, 0.5) - 1));
  r.half_width = t .* sqrt(total((r.mse - r.mean) .^ 2) ./ freedom ./ r.n);
  r.half_width(r.n < 2) = NaN;
  if ~all(solved(:))
    warning('starcomp:incomplete', '%s: the means leave out %d failed solves and %d not run', ...
            file, sum(r.failed(:)), sum(r.not_run(:)));
  end
end

function column = read(file, name)
% A dataset as a column of doubles, or of names.
  if exist('OCTAVE_VERSION', 'builtin')
    loaded = load('-hdf5', file, name);
    column = loaded.(name);
  else
    column = h5read(file, ['/' name]);
  end
  if isnumeric(column)
    column = double(column(:));
  else
    column = deblank(cellstr(column));
    column = column(:);
  end
end

function sums = total(values)
  values(isnan(values)) = 0;
  sums = sum(values, 3);
end
