// One arm of the Beta-Gamma (BG) and Beta-log-normal (BLN) hurdle models, in the order c_1, u_1, c_2, u_2, ...
// A value is at its bound (a cost of 0, a utility of 1) with logistic probability, and is otherwise continuous.
// Both parts regress on the two variables before it. engine/model/stan/hurdle.py sets the scales.
//
// A gap has two unknowns. Its continuous value is a parameter; whether the bound overrides that value is summed
// out by the forward algorithm. State 1 is "continuous" and state 2 is "at the bound".
functions {
  real continuous_log_density(vector y, vector eta, real precision, int is_cost, int log_normal) {
    if (is_cost == 0) {
      return beta_lpdf(y | precision * inv_logit(eta), precision * inv_logit(-eta));
    } else if (log_normal == 1) {
      return lognormal_lpdf(y | eta, inv_sqrt(precision));
    } else {
      return gamma_lpdf(y | precision, precision * exp(-eta));
    }
  }
}
data {
  int<lower=0, upper=1> log_normal;                // 0 for BG, 1 for BLN
  int<lower=1> N;                                  // people
  int<lower=2> V;                                  // variables
  array[V] int<lower=0, upper=1> is_cost;
  matrix[N, V] y;                                  // missing entries are never read

  // These have two leading columns, which stand for the absent parents of the first variables.
  matrix[N, V + 2] x;                              // each value as a predictor
  array[N, V + 2] int<lower=1, upper=2> lowest;    // the states a value can be in
  array[N, V + 2] int<lower=1, upper=2> highest;

  // For each variable, the people who have it and both its parents; those with a continuous value come first.
  array[V] int<lower=0, upper=N> n_known;
  array[V] int<lower=0, upper=N> n_continuous;
  array[V, N] int<lower=1, upper=N> known;

  // A run is a stretch of one person's variables, each of them a gap or the child of one.
  int<lower=0> R;
  array[R] int<lower=1, upper=N> run_person;
  array[R] int<lower=1, upper=V> run_first;
  array[R] int<lower=1, upper=V> run_last;
  int<lower=0> cost_gaps;
  int<lower=0> utility_gaps;
  array[N, V] int<lower=0> gap;                    // 0 if observed, else its place among that outcome's gaps

  real<lower=0> cost_offset;                       // x = (log(cost + cost_offset) - centre) / scale
  vector[V] centre;                                // x = (utility - centre) / scale
  vector<lower=0>[V] scale;
}
parameters {
  matrix[V, 3] bound;                              // intercept, then slopes on the variables one and two back
  matrix[V, 3] location;
  vector<lower=0>[V] precision;
  vector<lower=0>[cost_gaps] gap_cost;
  vector<lower=0, upper=1>[utility_gaps] gap_utility;
}
model {
  bound[:, 1] ~ normal(0, 3);
  location[:, 1] ~ normal(0, 3);
  to_vector(bound[:, 2:3]) ~ std_normal();
  to_vector(location[:, 2:3]) ~ std_normal();
  precision ~ exponential(0.02);

  for (v in 1:V) {
    if (n_known[v] > 0) {
      int n = n_known[v];
      int m = n_continuous[v];
      array[n] int who = known[v, 1:n];
      array[n] int at_bound = append_array(rep_array(0, m), rep_array(1, n - m));
      matrix[n, 3] design = append_col(rep_vector(1, n), append_col(x[who, v + 1], x[who, v]));
      at_bound ~ bernoulli_logit(design * bound[v]');
      if (m > 0) {
        target += continuous_log_density(y[who[1:m], v], design[1:m] * location[v]', precision[v], is_cost[v],
                                         log_normal);
      }
    }
  }

  for (r in 1:R) {
    int i = run_person[r];
    matrix[V + 2, 2] by_state = rep_matrix(x[i]', 2);  // each variable as a predictor
    matrix[2, 2] path = rep_matrix(0, 2, 2);           // log density so far, by the states of the latest two
    for (v in run_first[r]:run_last[r]) {
      real value = y[i, v];
      matrix[2, 2] extended = rep_matrix(0, 2, 2);
      if (gap[i, v] > 0 && is_cost[v] == 1) {
        value = gap_cost[gap[i, v]];
        by_state[v + 2] = ([log(value + cost_offset), log(cost_offset)] - centre[v]) / scale[v];
      } else if (gap[i, v] > 0) {
        value = gap_utility[gap[i, v]];
        by_state[v + 2] = ([value, 1] - centre[v]) / scale[v];
      }

      for (one_back in lowest[i, v + 1]:highest[i, v + 1]) {
        for (two_back in lowest[i, v]:highest[i, v]) {
          vector[3] design = [1, by_state[v + 1, one_back], by_state[v, two_back]]';
          real so_far = path[two_back, one_back];
          if (lowest[i, v + 2] == 1) {
            so_far += continuous_log_density([value]', [location[v] * design]', precision[v], is_cost[v], log_normal);
          }
          for (state in lowest[i, v + 2]:highest[i, v + 2]) {
            real way = so_far + bernoulli_logit_lpmf(state - 1 | bound[v] * design);
            extended[one_back, state] = two_back == lowest[i, v] ? way : log_sum_exp(extended[one_back, state], way);
          }
        }
      }
      path = extended;
    }
    int end = run_last[r] + 2;
    target += log_sum_exp(path[lowest[i, end - 1]:highest[i, end - 1], lowest[i, end]]);
  }
}
