const KEEP_MS = 5 * 60 * 1000;

// The most that the API takes in one request.
const MAX_QUERIES = 50;

// One query can cause these for the whole request.
const QUERY_FAULTS = [400, 401, 403, 500];

/**
 * `ask(stat, params)` promises one query's answer. Queries asked in the same tick share
 * a request. A `store` keeps the answers over a reload, and `forget(stat)` drops some.
 */
export function createClient(transport, store = undefined) {
  const answers = new Map(
    (store?.load() ?? []).map(([key, time, value]) => [
      key,
      { time, value, promise: Promise.resolve(value) },
    ])
  );
  const keep = () =>
    store?.save(
      [...answers]
        .filter(([, { value }]) => value)
        .map(([key, { time, value }]) => [key, time, value])
    );
  const waiting = [];

  async function send(batch) {
    const body = Object.fromEntries(batch.map(({ query }, i) => [`q${i}`, query]));
    try {
      const answer = await transport(body);
      batch.forEach(({ key, resolve }, i) => {
        if (answers.has(key)) answers.get(key).value = answer[`q${i}`];
        resolve(answer[`q${i}`]);
      });
      keep();
    } catch (error) {
      if (batch.length > 1 && QUERY_FAULTS.includes(error.status)) {
        batch.forEach((entry) => send([entry]));
        return;
      }
      batch.forEach(({ key, reject }) => {
        answers.delete(key);
        reject(error);
      });
    }
  }

  function flush() {
    while (waiting.length) send(waiting.splice(0, MAX_QUERIES));
  }

  function ask(stat, params) {
    const now = Date.now();
    answers.forEach(({ time }, key) => now - time > KEEP_MS && answers.delete(key));
    const key = JSON.stringify([stat, params]);
    if (!answers.has(key)) {
      const promise = new Promise((resolve, reject) => {
        if (!waiting.length) setTimeout(flush);
        waiting.push({ key, query: { stat, params }, resolve, reject });
      });
      answers.set(key, { promise, time: now });
    }
    return answers.get(key).promise;
  }

  function forget(stat) {
    answers.forEach((_, key) => JSON.parse(key)[0] === stat && answers.delete(key));
    keep();
  }

  return { ask, forget };
}
