/** Whether the current job may use what earlier ones left. Off outside a worker of ours. */
export const speedUps = {on: false};
