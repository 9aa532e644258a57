const KEEP_MS = 5 * 60 * 1000;

// The most that the API takes in one request.
const MAX_QUERIES = 50;

// One query can cause these for the whole request.
const QUERY_FAULTS = [400, 401, 403, 500];

/**
 * `ask(stat, params)` promises one query's answer. Queries asked in the same tick share
 * a request. Answers are kept in this object alone, never in the browser's storage, so
 * they end with the page and cannot reach the next user.
 */
export function createClient(transport) {
  const answers = new Map();
  const waiting = [];

  async function send(batch) {
    const body = Object.fromEntries(batch.map(({ query }, i) => [`q${i}`, query]));
    try {
      const answer = await transport(body);
      batch.forEach(({ resolve }, i) => resolve(answer[`q${i}`]));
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

  return { ask };
}
