@echo off
set "PATH=%~dp0command;%PATH%"
cd /d "%USERPROFILE%"
cmd /k calibrate --help
