export const fullName = (titlePath: readonly string[]): string => titlePath.join(' ');

/** One file may run in several projects. */
export const fileKey = ({file, project}: {file: string; project: string}): string => `${project}\0${file}`;
