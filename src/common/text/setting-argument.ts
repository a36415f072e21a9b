/** Whether an argument is like `--shenyu.cross.enabled=true`. The dot tells it from the command's own options. */
export const isSettingArgument = (argument: string): boolean => /^--[^=.\s]+\./.test(argument);
