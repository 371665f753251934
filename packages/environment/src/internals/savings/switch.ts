/** Whether the current job may use what earlier ones cached. Off outside a worker of ours, and on an untested Jest. */
export const savings = {on: false};
